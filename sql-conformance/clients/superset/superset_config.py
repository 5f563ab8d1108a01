"""A throwaway Superset on loopback, with its own records in SUPERSET_HOME."""

SECRET_KEY = "protects nothing but this test's made-up shop"
WTF_CSRF_ENABLED = False
TALISMAN_ENABLED = False
SCARF_ANALYTICS = False
