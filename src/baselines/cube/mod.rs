//! Published algorithms for `cube`.
