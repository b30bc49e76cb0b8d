"""The application, its main window, and their background tasks."""
