"""Arrays in, arrays or shapes out. Nothing here knows of files, dates, degrees or outages."""
