"""Questions about many recordings at once, whose results have tables and pages."""
