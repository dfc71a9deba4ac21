"""What scans on cylinders and on spheres have in common."""
