"""Work spread over the processor's cores. What comes of it does not depend on their number."""
