"""The requirements on a contact. Each narrows stretches of time to those in which it is met."""
