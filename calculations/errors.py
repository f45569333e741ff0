class Refusal(Exception):
    """Something that Fixbook will not do. The message gives the cause, in words meant for the user."""
