//! Published algorithms for `groups`.
