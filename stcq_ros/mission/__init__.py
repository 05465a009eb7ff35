"""The mission file: its definition, its checks, the platform presets and the design that it implies."""
