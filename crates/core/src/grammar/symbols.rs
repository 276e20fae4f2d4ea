//! The symbols that mean something to the turtle, and a grammar's alphabet.

use std::collections::HashMap;

use super::organs::{FRUIT, LEAF, NO_KIND, OrganKind, PETAL};

/// What a module makes the turtle do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    None,
    Draw,
    Move,
    Left,
    Right,
    Down,
    Up,
    RollLeft,
    RollRight,
    Reverse,
    Level,
    Save,
    Restore,
    Length,
    Thickness,
    Angle,
    Color,
    Shade,
    BeginOutline,
    EndOutline,
    PetalEdge,
    Glide,
    Point,
    Cut,
    Leaf,
    Petal,
    Fruit,
    DrawTo,
    JumpTo,
    Tropism,
    Socket,
    Scale,
    Thicken,
    Slide,
    Swap,
    Ink,
    Hue,
    QueryPosition,
    QueryHeading,
    QueryEnvironment,
    Bud,
    Branch,
    Shed,
    Ball,
    Aim,
    Toward,
    Attract,
    Droop,
    ScaleAngles,
    Anchor,
    Join,
    Obstacle,
    End,
    Dead,
    Broken,
    Sawn,
}

impl Action {
    pub(crate) fn is_query(self) -> bool {
        use Action::*;
        matches!(self, QueryPosition | QueryHeading | QueryEnvironment | Bud | Branch | Obstacle)
    }

    /// Whether it adds a segment or an organ.
    pub fn draws(self) -> bool {
        use Action::*;
        matches!(self, Draw | DrawTo | Join | Leaf | Petal | Fruit | Ball | BeginOutline)
    }

    /// How many of a module's values the turtle or a query uses.
    pub(crate) fn values_used(self) -> u8 {
        use Action::*;
        match self {
            None | Reverse | Level | Save | Restore | BeginOutline | EndOutline | Point | Cut | Swap | Anchor
            | Join | End | Dead | Broken | Sawn => 0,
            Scale => 2,
            Color | DrawTo | JumpTo | QueryPosition | QueryHeading | Branch | Aim | Toward => 3,
            Attract | Obstacle => 4,
            Bud => 6,
            QueryEnvironment => u8::MAX,
            _ => 1,
        }
    }
}

/// Each symbol, its action, and what the manual says of it.
pub(crate) static SYMBOLS: &[(&str, Action, &str)] = &[
    ("F", Action::Draw, "draws a segment of the current length, or of length x"),
    ("f", Action::Move, "moves without drawing, by the current length or by x"),
    ("+", Action::Left, "turns left: about U by the yaw angle, or by x degrees"),
    ("-", Action::Right, "turns right"),
    ("&", Action::Down, "pitches down: about L by the pitch angle, or by x degrees"),
    ("^", Action::Up, "pitches up"),
    ("\\", Action::RollLeft, "rolls about H by the roll angle, or by x degrees"),
    ("/", Action::RollRight, "rolls the other way"),
    ("|", Action::Reverse, "turns around"),
    ("$", Action::Level, "rolls until L is level; does nothing where H is vertical"),
    ("[", Action::Save, "starts a branch: saves the whole state"),
    ("]", Action::Restore, "ends a branch: restores the state"),
    ("`", Action::Length, "adds `len_delta` to the length, or sets it to x"),
    ("!", Action::Thickness, "adds `thick_delta` to the diameter, or sets it to x"),
    ("~", Action::Angle, "adds `rot_delta` to all three angles, or sets them to x"),
    (";", Action::Color, "adds `color_delta` to the colour, or sets it to r, g, b"),
    ("'", Action::Shade, "adds `shade.delta` to the shade, or sets it to x"),
    ("{", Action::BeginOutline, "begins an outline, in which `f` and `F` are edges"),
    ("}", Action::EndOutline, "ends an outline"),
    ("w", Action::PetalEdge, "in an outline, an edge that makes it a petal"),
    ("G", Action::Glide, "in an outline, moves and adds no point"),
    (".", Action::Point, "in an outline, adds the current point"),
    ("%", Action::Cut, "cuts off the rest of its branch"),
    ("@leaf", Action::Leaf, "a ready-made leaf along H that faces U, of the current length or of size x"),
    ("@petal", Action::Petal, "a ready-made petal, likewise"),
    ("@fruit", Action::Fruit, "a ready-made fruit, likewise"),
    ("@ball", Action::Ball, "a fruit centred on the turtle, of the current diameter or of size x"),
    ("@to", Action::DrawTo, "draws to the point x, y, z, and turns H that way by the shortest turn"),
    ("@at", Action::JumpTo, "jumps to the point x, y, z"),
    ("@tropism", Action::Tropism, "sets the strength of tropism to x"),
    ("@toward", Action::Toward, "sets T, the way that tropism draws toward, to x, y, z"),
    ("@attract", Action::Attract, "makes tropism draw toward the point x, y, z, fading out at the distance r"),
    ("@aim", Action::Aim, "turns H to the direction x, y, z by the shortest turn"),
    ("@droop", Action::Droop, "pitches down by x radians where H is level, and by less the steeper H is"),
    ("@anchor", Action::Anchor, "remembers the turtle's position"),
    ("@join", Action::Join, "draws a segment from the remembered position to the turtle's, and remembers that one"),
    ("@socket", Action::Socket, "marks a point, numbered x, where a game can attach an entity"),
    ("@scale", Action::Scale, "multiplies the length by x, and the diameter by y if there is one"),
    ("@angle", Action::ScaleAngles, "multiplies all three angles by x"),
    ("@thicken", Action::Thicken, "takes `thick_delta` off the diameter, or sets it to x"),
    ("@slide", Action::Slide, "moves like `f`, but is never an edge of an outline"),
    (
        "@swap",
        Action::Swap,
        "for flat drawings with two headings, as Fractint has: puts H aside, and takes up the other, which starts as +Y",
    ),
    ("@ink", Action::Ink, "sets the colour to number x of `ink.palette`, or else of a wheel of 16 hues"),
    ("@hue", Action::Hue, "sets the colour to the one x places after the last `@ink` or `@hue`"),
    ("@dead", Action::Dead, "makes the rest of its branch dead wood, which is grey and `@broken`"),
    ("@broken", Action::Broken, "makes the wood in the rest of its branch end in splinters"),
    ("@sawn", Action::Sawn, "makes it end in a flat face that shows its rings"),
    ("?P", Action::QueryPosition, "is filled with the turtle's position after each step"),
    ("?H", Action::QueryHeading, "is filled with the turtle's heading after each step"),
    ("?E", Action::QueryEnvironment, "is handed to the game's environment after each step"),
    (
        "@obstacle",
        Action::Obstacle,
        "a sphere at x, y, z of radius r, which answers `?E` where the game sets no environment",
    ),
    ("@end", Action::End, "in a context, matches where the word or the branch has no more modules"),
    ("@bud", Action::Bud, "is filled with a bud's vigour and light after each step"),
    ("@branch", Action::Branch, "is filled with the light and the size of the rest of its branch after each step"),
    ("@shed", Action::Shed, "counts as x tips for `branch.radii = pipe`, as those of a branch that has fallen"),
];

pub(crate) fn action_of(name: &str) -> Action {
    SYMBOLS.iter().find(|(symbol, ..)| *symbol == name).map_or(Action::None, |&(_, action, _)| action)
}

pub(crate) type Symbol = u32;

/// A symbol with a number of parameters. A word is a row of these, by index, and a row of values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form {
    pub symbol: Symbol,
    pub arity: u8,
    pub action: Action,
    /// For the studio, which rule writes it. 0 is any.
    pub maker: u8,
    /// The kind of organ that it draws.
    pub kind: OrganKind,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Alphabet {
    /// Each symbol as it is printed.
    pub spellings: Vec<String>,
    pub forms: Vec<Form>,
    /// What each symbol does, and the kind of organ that it draws.
    meanings: Vec<(Action, OrganKind)>,
    symbols: HashMap<String, Symbol>,
    codes: HashMap<(Symbol, u8, bool), u16>,
}

impl Alphabet {
    pub const SAVE: u16 = 0;
    pub const RESTORE: u16 = 1;

    pub fn new() -> Self {
        let mut alphabet = Self::default();
        for bracket in ["[", "]"] {
            let symbol = alphabet.symbol(bracket, false);
            alphabet.code(symbol, 0, false);
        }
        alphabet
    }

    pub fn symbol(&mut self, name: &str, needs_quotes: bool) -> Symbol {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        let symbol = self.spellings.len() as Symbol;
        self.symbols.insert(name.to_owned(), symbol);
        self.spellings.push(if needs_quotes { format!("\"{name}\"") } else { name.to_owned() });
        self.meanings.push(match action_of(name) {
            Action::Leaf => (Action::Leaf, LEAF),
            Action::Petal => (Action::Petal, PETAL),
            action @ (Action::Fruit | Action::Ball) => (action, FRUIT),
            action => (action, NO_KIND),
        });
        symbol
    }

    /// Adds the command that draws a named kind of organ.
    pub fn add_organ(&mut self, name: &str, action: Action, kind: OrganKind) {
        let symbol = self.symbol(name, false);
        self.meanings[symbol as usize] = (action, kind);
    }

    pub fn draws_organ(&self, name: &str) -> bool {
        self.symbols.get(name).is_some_and(|&symbol| self.meanings[symbol as usize].1 != NO_KIND)
    }

    pub fn action(&self, symbol: Symbol) -> Action {
        self.meanings[symbol as usize].0
    }

    /// The index of a form, or `None` when there are too many. A query made by a drawing rule is
    /// in no word that could be filled, so it gets a form of its own that does nothing.
    pub fn code(&mut self, symbol: Symbol, arity: u8, from_drawing_rule: bool) -> Option<u16> {
        let inert = from_drawing_rule && self.action(symbol).is_query();
        if let Some(&code) = self.codes.get(&(symbol, arity, inert)) {
            return Some(code);
        }
        let code = u16::try_from(self.forms.len()).ok()?;
        let action = if inert { Action::None } else { self.action(symbol) };
        self.codes.insert((symbol, arity, inert), code);
        self.forms.push(Form { symbol, arity, action, maker: 0, kind: self.meanings[symbol as usize].1 });
        Some(code)
    }

    pub fn has(&self, test: impl Fn(Action) -> bool) -> bool {
        self.forms.iter().any(|form| test(form.action))
    }
}
