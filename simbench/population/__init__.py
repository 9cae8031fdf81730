"""The microsimulation and its ledger."""
