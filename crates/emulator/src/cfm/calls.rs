//! Answers the calls that load libraries and look symbols up while a program runs.

use swift9_desktop::EXTENSION;
use swift9_formats::pef::SymbolClass;
use swift9_machine::{Address, Machine};
use swift9_toolbox::loader::{Answer, ConnectionId, Found, NotFound, Question, Starting};
use swift9_toolbox::{Library, Toolbox};

use super::bind::{Binder, exported};
use super::search::Located;
use super::{Fragments, Provider, Routines, Target};

/// What `crt1` asks dyld for, to run the initialisers once the C library is ready.
const DELAYED_INITIALIZERS: &str = "_dyld_make_delayed_module_initializer_calls";

/// What such a call may change.
pub struct Loader<'a> {
    pub fragments: &'a mut Fragments,
    pub machine: &'a mut Machine,
    pub toolbox: &'a mut Toolbox,
}

impl Loader<'_> {
    /// Leaves the answer for the call that asked, which must be the next to run.
    pub fn answer(mut self, question: Question) {
        let answer = match question {
            Question::Library { name, load } => self.open_library(&name, load),
            Question::Connection(connection) => self.provider(connection).map(|_| Found::default()),
            Question::Symbol(connection, name) => self
                .provider(connection)
                .and_then(|provider| self.find_symbol(&provider, &name, false)),
            Question::DarwinSymbol(name) => self.find_darwin_symbol(&name),
        };
        self.toolbox.state.loader.answer = Some(answer);
    }

    /// Connections count from 1 through the system's libraries, and then through the fragments.
    fn provider(&self, connection: ConnectionId) -> Result<Provider, NotFound> {
        let system = Library::ALL.into_iter().map(Provider::System);
        let mut providers = system.chain((0..self.fragments.all.len()).map(Provider::Fragment));
        providers
            .nth(connection.0.wrapping_sub(1) as usize)
            .ok_or(NotFound::NoConnection)
    }

    fn open_library(&mut self, name: &str, load: bool) -> Answer {
        let fragments = &mut self.fragments;
        let index = match fragments.search.locate(name, None, &fragments.all) {
            Located::Provided(Provider::System(library)) => {
                return Ok(Found {
                    number: library as u32 + 1,
                    address: Address::NULL,
                });
            }
            Located::Provided(Provider::Fragment(index)) => index,
            Located::New(program) if load => {
                let index = fragments.all.len();
                let order = fragments.add(program, self.machine, self.toolbox);
                for new in order.map_err(|error| NotFound::Unloadable(error.to_string()))? {
                    let Routines { init, term, .. } = fragments.all[new].routines;
                    self.toolbox
                        .state
                        .loader
                        .starting
                        .push_back(Starting { init, term });
                }
                index
            }
            Located::New(_) => return Err(NotFound::NoConnection),
            Located::Provided(Provider::Absent(_)) => return Err(NotFound::Absent),
        };
        Ok(Found {
            number: (Library::ALL.len() + index + 1) as u32,
            address: fragments.all[index].routines.main,
        })
    }

    fn find_symbol(&mut self, provider: &Provider, name: &str, plain: bool) -> Answer {
        let all = &self.fragments.all;
        let target = exported(all, provider, name);
        let class = match (provider, target) {
            (&Provider::Fragment(index), _) => all[index]
                .program
                .container
                .exports
                .find(name)
                .map(|export| export.class),
            (_, Target::System(library, _))
                if EXTENSION.is_function(library, name) == Some(true) =>
            {
                Some(SymbolClass::TransitionVector)
            }
            _ => None,
        };
        let mut binder = Binder {
            fragments: all,
            machine: self.machine,
            toolbox: self.toolbox,
            unimplemented_data: &mut self.fragments.unimplemented_data,
        };
        let address = binder
            .address(target, plain)
            .map_err(|error| NotFound::Unloadable(error.to_string()))?;
        Ok(Found {
            number: class.unwrap_or(SymbolClass::Data) as u32,
            address: address.ok_or(NotFound::Absent)?,
        })
    }

    fn find_darwin_symbol(&mut self, name: &str) -> Answer {
        let header = self.fragments.all[0]
            .program
            .darwin
            .as_ref()
            .map(|darwin| Address(darwin.header));
        let address = match name {
            DELAYED_INITIALIZERS => self.fragments.delayed_initializers,
            "_mh_execute_header" => header.ok_or(NotFound::Absent)?,
            _ => {
                let own = self.find_symbol(&Provider::Fragment(0), name, true);
                return own.or_else(|_| {
                    self.find_symbol(&Provider::System(Library::LibSystem), name, true)
                });
            }
        };
        Ok(Found {
            number: SymbolClass::Code as u32,
            address,
        })
    }
}
