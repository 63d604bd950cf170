use std::path::Path;

use crate::{Error, Gauss, Header, Method, file};

/// What a method file defines.
#[derive(Clone, Debug)]
pub enum Definition {
    /// A table of drifts and kicks.
    Splitting(Method),
    /// `kind = "gauss"`.
    Collocation(Gauss),
}

impl Definition {
    /// Reads a method file in UTF-8, UTF-16 or Windows-1252.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let origin = path.display().to_string();
        Self::parse(&file::read(path, &origin)?, &origin)
    }

    /// Parses the text of a method file. Errors call the file `origin`.
    pub fn parse(text: &str, origin: &str) -> Result<Self, Error> {
        file::parse(text, origin)
    }

    /// Everything that the file says besides the coefficients.
    pub fn header(&self) -> &Header {
        match self {
            Self::Splitting(method) => method.header(),
            Self::Collocation(gauss) => gauss.header(),
        }
    }

    /// The file in canonical form.
    pub fn to_toml(&self) -> String {
        match self {
            Self::Splitting(method) => method.to_toml(),
            Self::Collocation(gauss) => gauss.header().text("gauss", gauss.stages()),
        }
    }

    /// The splitting method, for work that needs its table.
    pub fn splitting(self) -> Result<Method, Error> {
        match self {
            Self::Splitting(method) => Ok(method),
            Self::Collocation(gauss) => Err(Error::new(format!(
                "{} is a collocation method, whose coefficients are computed; name a splitting method here",
                gauss.header().name
            ))),
        }
    }
}
