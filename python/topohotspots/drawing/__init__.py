"""Results laid out as plain shapes and text, and the back ends that show them."""
