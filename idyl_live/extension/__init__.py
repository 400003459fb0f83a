"""What a module is made with: its functions, handles, events and device."""
