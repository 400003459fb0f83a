"""Help, completion, signatures and checking, for every front end. Nothing here knows of a terminal."""
