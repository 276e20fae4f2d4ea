//! The manual. These are the pages of the repository's `docs/` folder, which also has their pictures.
//!
//! If L-systems are new to you, start with the [`tutorial`]. To use ready-made plants in a game, start with [`plugin`].

macro_rules! pages {
    ($($page:ident),+) => {$(
        // Of two definitions of a link, the first counts. So these lead to modules here, and a page's own to files.
        #[doc = concat!(include_str!("links.md"), include_str!(concat!("../../docs/", stringify!($page), ".md")))]
        pub mod $page {}
    )+};
}

pages!(tutorial, language, organs, wood, curves);
pages!(plugin, games, forests, worlds, baking, lighting, looks, wind, mechanics, play, saves);
pages!(procgen, studio, formats, command, limits, performance, compatibility, architecture, glossary);
