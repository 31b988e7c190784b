"""HTML, PDF, Excel, Markdown and CSV."""
