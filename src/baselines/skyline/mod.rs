//! Published algorithms for `skyline`.
