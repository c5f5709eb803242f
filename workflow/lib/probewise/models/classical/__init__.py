"""The tests that take the array weights as they are: the moderated t and the z-test."""
