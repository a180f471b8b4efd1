"""The page's markup, styles and scripts, which `document` joins into one file."""
