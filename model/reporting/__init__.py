"""What is shown and exported. Views build plain content, which pages and exports each render."""
