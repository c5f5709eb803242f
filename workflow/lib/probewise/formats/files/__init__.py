"""From a path to bytes or text: compression, archives, encodings and binary records."""
