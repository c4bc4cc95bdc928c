"""`mix`: many contexts, mixed with learned weights, sixteen ways at a time."""
