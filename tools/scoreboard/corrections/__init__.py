"""The treatment-era corrections and their rivals, scored on real reports."""
