"""HTTP: the console, Alertmanager and the CMMS."""
