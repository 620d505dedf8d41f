//! The native half of the Python package, whose other half is `python/remo`. It uses only `api`.
//!
//! `python/remo/_native.pyi` declares what is here. The package turns it into what users see.

mod answers;
mod settings;
mod work;

use std::ops::ControlFlow;
use std::path::PathBuf;

use pyo3::prelude::*;

use crate::api::{self, Diagnostic, GraphParts, Session, Value, View};
use answers::{Model, Outcome, Tally};
use settings::Settings;
use work::{Described, Work, describe, raised};

/// The types to project over, what to hide, the relations to write as attributes, and a theme.
type Viewing = (Option<Vec<String>>, Vec<String>, Vec<String>, Option<PathBuf>);

/// A spec in any language.
#[pyclass(frozen, module = "remo._native")]
struct Spec(api::Spec);

#[pymethods]
impl Spec {
    #[staticmethod]
    fn parse(py: Python<'_>, text: String, name: String) -> PyResult<Spec> {
        Spec::load(py, move |session| session.parse_spec(&name, &text))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Spec> {
        Spec::load(py, move |session| session.read_spec(path))
    }

    fn names(&self) -> Vec<String> {
        self.0.names()
    }

    fn warnings(&self) -> Vec<Described> {
        self.0.warnings().iter().map(describe).collect()
    }

    fn check(&self, py: Python<'_>, settings: Settings) -> PyResult<Vec<Outcome>> {
        Ok(self.ask(py, settings, |it| it.check())?.into_iter().map(Outcome).collect())
    }

    fn prove(&self, py: Python<'_>, settings: Settings) -> PyResult<Vec<Outcome>> {
        Ok(self.ask(py, settings, |it| it.prove())?.into_iter().map(Outcome).collect())
    }

    fn find(&self, py: Python<'_>, settings: Settings) -> PyResult<Outcome> {
        self.ask(py, settings, |question| question.find()).map(Outcome)
    }

    fn count(&self, py: Python<'_>, settings: Settings) -> PyResult<Tally> {
        self.ask(py, settings, |question| question.count()).map(Tally)
    }

    fn enumerate(&self, settings: Settings) -> PyResult<Models> {
        let spec = self.0.clone();
        let work = Work::start(settings.session(), move |session, send| {
            let each = |model| {
                if send(model) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            };
            settings.question(&spec, session)?.enumerate(each)
        });
        work.map(Models)
    }

    /// A truth, a number as text, or a model whose one relation is the value.
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        settings: Settings,
        term: String,
        state: Option<usize>,
    ) -> PyResult<Bound<'py, PyAny>> {
        use pyo3::IntoPyObjectExt;
        let value = self.ask(py, settings, move |question| match state {
            Some(state) => question.evaluate_at(&term, state),
            None => question.evaluate(&term),
        })?;
        match value {
            Value::Truth(truth) => truth.into_bound_py_any(py),
            Value::Tuples(tuples) => Model(tuples).into_bound_py_any(py),
            number => number.to_string().into_bound_py_any(py),
        }
    }

    /// A picture of the outcomes, or of the model if there is one, as `svg`, `html` or `dot`.
    fn draw(
        &self,
        py: Python<'_>,
        outcomes: Vec<Py<Outcome>>,
        model: Option<Py<Model>>,
        form: String,
        viewing: Viewing,
    ) -> PyResult<String> {
        let (project, hide, attributes, theme) = viewing;
        let picture = match model {
            Some(model) => self.0.picture_of_models(vec![model.get().0.clone()]),
            None => self.0.picture(outcomes.iter().map(|it| it.get().0.clone()).collect()),
        };
        work::wait_for(py, Session::new(), move |session| {
            let mut view =
                theme.map_or_else(|| Ok(View::default()), |it| session.read_theme(it))?;
            view = project.into_iter().fold(view, View::project);
            view = hide.iter().fold(view, |view, name| view.hide(name));
            view = attributes.iter().fold(view, |view, name| view.attribute(name));
            let picture = picture.with_view(&view)?;
            Ok(match &*form {
                "html" => picture.to_html(),
                "dot" => picture.to_dot(),
                _ => picture.to_svg(),
            })
        })
    }
}

impl Spec {
    fn load(
        py: Python<'_>,
        read: impl FnOnce(&Session) -> Result<api::Spec, Diagnostic> + Send + 'static,
    ) -> PyResult<Spec> {
        work::wait_for(py, Session::new(), |session| Ok(read(session)?)).map(Spec)
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        settings: Settings,
        verb: impl FnOnce(api::Question<'_>) -> Result<T, api::Error> + Send + 'static,
    ) -> PyResult<T> {
        let spec = self.0.clone();
        work::wait_for(py, settings.session(), move |session| {
            verb(settings.question(&spec, session)?)
        })
    }
}

/// An enumeration, which ends when this is dropped.
#[pyclass(frozen, module = "remo._native")]
struct Models(Work<api::Instance>);

#[pymethods]
impl Models {
    fn next(&self, py: Python<'_>) -> PyResult<Option<Model>> {
        Ok(self.0.next(py)?.map(Model))
    }
}

/// A graph with its names and attributes.
#[pyclass(frozen, module = "remo._native")]
struct Graph(api::Graph);

#[pymethods]
impl Graph {
    #[new]
    fn new(
        vertices: Vec<String>,
        edges: Vec<(u32, u32)>,
        directed: bool,
        vertex_attributes: Vec<(String, Vec<Option<String>>)>,
        edge_attributes: Vec<(String, Vec<Option<String>>)>,
    ) -> PyResult<Graph> {
        let parts = GraphParts { vertices, edges, directed, vertex_attributes, edge_attributes };
        api::Graph::from_parts(parts).map(Graph).map_err(|error| raised(error.into()))
    }
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Spec>()?;
    module.add_class::<Graph>()?;
    module.add_class::<Models>()?;
    module.add_class::<Model>()?;
    module.add_class::<Outcome>()?;
    module.add_class::<Tally>()
}
