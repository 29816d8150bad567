"""What a user describes: units, materials, bodies and shapes. Text is parsed here, once."""
