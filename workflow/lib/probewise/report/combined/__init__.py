"""The summary and the page of several studies."""
