//! Seeded synthetic tables.
