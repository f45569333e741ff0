class Refusal(Exception):
    """Something that Fixbook will not do. The message gives the cause, in words meant for the user."""


def required(text: str, what: str = "a reason") -> str:
    if not text.strip():
        raise Refusal(f"Give {what}. It stays on the record.")
    return text
