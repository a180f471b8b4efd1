"""The report: one page that shows a result, as a file or served live."""
