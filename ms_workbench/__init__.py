"""MS Workbench: layout, word spotting and ground truth for manuscript scans."""
