"""What a user describes: units, materials, spheres and shapes. Text is parsed here, once."""
