"""From bytes to rows and back: encodings, separators, workbooks and numbers."""
