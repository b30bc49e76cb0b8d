"""Files and addresses that hold or list many pages."""
