//! A forest's description as an asset, from a `.forest.ron` file or from code.

use std::collections::BTreeMap;
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::asset::io::{AssetSourceId, Reader};
use bevy::asset::{AssetLoader, LoadContext};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};
use bevy_lsystem_core::forest::Description;
use bevy_lsystem_core::host::forest::{ForestFile, UNNAMED_FOREST};
use bevy_lsystem_core::{Error, Limits};

use super::named_files::{FileSource, Gatherer, NamedFiles};
use crate::plugin::asset::{LSystem, Loading, Shared};

/// What grows in a [`Forest`](super::Forest), and where: a `.forest.ron` file, or a [`Description`] from code.
///
/// In code, the names of files are paths from the root of the assets. Text is parsed with [`str::parse`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// use bevy_lsystem::forest::{Description, Layer};
///
/// fn plant(mut commands: Commands, mut plans: ResMut<Assets<ForestPlan>>) -> Result {
///     let wood = Description::new().with_layer(Layer::new("trees", 6.0).with_species(Species::Oak));
///     commands.spawn(Forest::new(plans.add(ForestPlan::new(&wood)?)));
///     Ok(())
/// }
/// ```
#[derive(Asset, TypePath, Clone)]
#[type_path = "bevy_lsystem"]
pub struct ForestPlan {
    pub(super) file: Arc<ForestFile>,
    source: AssetSourceId<'static>,
    /// The grammars that the game gives in place of files.
    given: BTreeMap<String, Handle<LSystem>>,
    named: Arc<Mutex<NamedFilesLoad>>,
}

/// A loader has read the files that its forest names. For a plan from code, the first forest to use it starts that.
#[derive(Default)]
enum NamedFilesLoad {
    #[default]
    NotStarted,
    Started(Task<Result<NamedFiles, Error>>),
    Done(Arc<NamedFiles>),
}

impl ForestPlan {
    /// Checks a description. An error names the value at fault, and shows it in the description's text.
    pub fn new(description: &Description) -> Result<Self, Error> {
        description.to_string().parse()
    }

    /// What it describes, which can be changed, or be written to a file.
    pub fn description(&self) -> &Description {
        &self.file.description
    }

    /// A plan of another description, whose files are looked for where this plan's are.
    pub fn with_description(&self, description: &Description) -> Result<Self, Error> {
        let file = ForestFile::read(self.file.name(), description.to_string().as_bytes(), &Limits::default())?;
        let mut plan = Self { file: Arc::new(file), named: default(), ..self.clone() };
        plan.given.retain(|name, _| plan.file.species().any(|(_, species)| species.file == *name));
        Ok(plan)
    }

    /// Has the species whose file is `name` grow from this grammar, which need not come from any file.
    #[must_use]
    pub fn with_plant(mut self, name: impl Into<String>, grammar: Handle<LSystem>) -> Self {
        self.given.insert(name.into(), grammar);
        Self { named: default(), ..self }
    }

    /// `packed` has the images that came with the file, by the names that it has for them.
    pub(super) async fn load(
        mut file: Loading,
        packed: HashMap<String, Vec<u8>>,
        context: &mut LoadContext<'_>,
    ) -> Result<Self, Error> {
        let (limits, source) = (file.limits, file.source.clone());
        let forest = Arc::new(ForestFile::read(&file.name, &file.bytes, &limits)?);
        let plan = Self { file: forest, source, given: default(), named: default() };
        let named = plan.gatherer(FileSource::Loader { file: &mut file, packed, context }, limits).gather().await?;
        *plan.lock() = NamedFilesLoad::Done(Arc::new(named));
        Ok(plan)
    }

    /// The files that it names, if they have been read.
    pub(super) fn named_files(&self) -> Option<Arc<NamedFiles>> {
        if let NamedFilesLoad::Done(named) = &*self.lock() { Some(named.clone()) } else { None }
    }

    /// The same, but it starts to read them if need be. After an error, the next call starts again.
    pub(super) fn read_named_files(
        &self,
        server: &AssetServer,
        limits: Limits,
    ) -> Result<Option<Arc<NamedFiles>>, Error> {
        let mut load = self.lock();
        *load = match std::mem::take(&mut *load) {
            NamedFilesLoad::NotStarted => {
                let (plan, source) = (Self { named: default(), ..self.clone() }, FileSource::Server(server.clone()));
                NamedFilesLoad::Started(
                    IoTaskPool::get().spawn(async move { plan.gatherer(source, limits).gather().await }),
                )
            }
            NamedFilesLoad::Started(mut task) => match check_ready(&mut task) {
                Some(outcome) => NamedFilesLoad::Done(Arc::new(outcome?)),
                None => NamedFilesLoad::Started(task),
            },
            done => done,
        };
        drop(load);
        Ok(self.named_files())
    }

    fn lock(&self) -> MutexGuard<'_, NamedFilesLoad> {
        self.named.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn gatherer<'a, 'c>(&'a self, files: FileSource<'a, 'c>, limits: Limits) -> Gatherer<'a, 'c> {
        Gatherer { forest: &self.file, source: &self.source, given: &self.given, files, limits }
    }
}

impl FromStr for ForestPlan {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let file = Arc::new(ForestFile::read(UNNAMED_FOREST, text.as_bytes(), &Limits::default())?);
        Ok(Self { file, source: default(), given: default(), named: default() })
    }
}

impl std::fmt::Debug for ForestPlan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let species: Vec<_> = self.file.species().map(|(_, species)| &species.file).collect();
        f.debug_struct("ForestPlan").field("species", &species).finish_non_exhaustive()
    }
}

/// Users' `.meta` files name it by its path, which must stay.
#[derive(TypePath)]
#[type_path = "bevy_lsystem::plugin::forest::asset"]
pub(super) struct ForestLoader(pub Shared);

impl AssetLoader for ForestLoader {
    type Asset = ForestPlan;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<ForestPlan, Error> {
        let file = Loading::start(&self.0, reader, context.path()).await?;
        ForestPlan::load(file, default(), context).await
    }

    fn extensions(&self) -> &[&str] {
        &["forest.ron"]
    }
}
