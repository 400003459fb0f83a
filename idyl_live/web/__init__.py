"""The stage page, for a projector or a tablet."""
