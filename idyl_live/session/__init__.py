"""A session: the code that plays, the inputs that change it, and their history."""
