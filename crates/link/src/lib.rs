//! Links XCOFF objects into Mac OS executables.
//!
//! [`lay_out`] resolves symbols, strips what is unreached and assigns addresses.
//! Its [`Image`] is tied to no file format. [`link`] goes on to write PEF, and
//! [`link_macho`] Mach-O.

mod atom;
mod dwarf;
mod error;
mod fixup;
mod graph;
mod ids;
mod image;
mod job;
mod kept;
mod layout;
mod live;
mod macho;
mod patch;
mod pef;
mod record;
mod resolve;
mod swift;
mod symbols;
mod synthetic;
mod undefined;
mod witness;
mod xcoff;

pub use error::{Error, Referrer, UndefinedSymbol};
pub use image::{Export, Image, Import, Place, Pointer, Segment, Symbol, SymbolKind, Value};
pub use job::{Demangler, ImportLibrary, Input, Job, Role};
pub use kept::Kept;
pub use macho::DARWIN_PREFIX;
pub use pef::SYSTEM_PREFIX;

/// Links `job` into a PEF container. The same job always gives the same bytes.
pub fn link(job: &Job) -> Result<Vec<u8>, Error> {
    pef::write(job, lay_out(job)?)
}

/// Links `job` into a Mach-O executable, whose main symbol is called with `argc`,
/// `argv` and `envp`. A library whose name starts with `/` is a dynamic library of Darwin's.
pub fn link_macho(job: &Job) -> Result<Vec<u8>, Error> {
    macho::write(job, lay_out(job)?)
}

/// Does all of the link that does not depend on the output's format.
pub fn lay_out<'a>(job: &'a Job) -> Result<Image<'a>, Error> {
    let (graph, roots, live) = strip(job)?;
    undefined::check(job, &graph, &roots, &live)?;
    let layout = layout::Layout::new(&graph, &live)?;
    let mut image = patch::build_image(&graph, &roots, &live, &layout)?;
    image.dwarf = dwarf::link(job, &graph, &layout)?;
    Ok(image)
}

/// Lists what a link of `job` keeps, and why.
pub fn why_kept(job: &Job) -> Result<Vec<Kept>, Error> {
    let (graph, _, live) = strip(job)?;
    kept::list(job, &graph, &live)
}

fn strip<'a>(job: &'a Job) -> Result<(graph::Graph<'a>, live::Roots, live::Live), Error> {
    let mut graph = graph::Graph::load(job)?;
    let roots = live::Roots::of(job, &mut graph);
    let live = live::mark(&mut graph, &roots)?;
    Ok((graph, roots, live))
}
