"""From a link's text to typed values: one file for each request, with the fields that it reads."""
