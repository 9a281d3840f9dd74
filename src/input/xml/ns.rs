//! The namespaces that matter here, and their near misses.

pub const XDR: &str = "urn:schemas-microsoft-com:xml-data";
pub const DATATYPES: &str = "urn:schemas-microsoft-com:datatypes";
/// XDR annotations, and templates.
pub const XML_SQL: &str = "urn:schemas-microsoft-com:xml-sql";
/// XSD annotations.
pub const MAPPING: &str = "urn:schemas-microsoft-com:mapping-schema";
pub const UPDATEGRAM: &str = "urn:schemas-microsoft-com:xml-updategram";
pub const DIFFGRAM: &str = "urn:schemas-microsoft-com:xml-diffgram-v1";
pub const ROWSET: &str = "urn:schemas-microsoft-com:rowset";
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema";
pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
pub const XML: &str = "http://www.w3.org/XML/1998/namespace";

const KNOWN: [&str; 10] = [
    XDR, DATATYPES, XML_SQL, MAPPING, UPDATEGRAM, DIFFGRAM, ROWSET, XSD, XSI, XML,
];

fn is_uuid(uri: &str, uuid: &str) -> bool {
    let bare = uri.strip_prefix("urn:").unwrap_or(uri);
    bare.trim_end_matches('/').eq_ignore_ascii_case(uuid)
}

/// Whether this is XDR's namespace, under its present name or its old one.
pub fn is_xdr(uri: &str) -> bool {
    uri == XDR || is_uuid(uri, "uuid:BDC6E3F0-6DA3-11D1-A2A3-00AA00C14882")
}

/// Whether this is the namespace of `dt:type`, under its present name or its old one.
pub fn is_datatypes(uri: &str) -> bool {
    uri == DATATYPES || is_uuid(uri, "uuid:C2F41010-65B3-11D1-A29F-00AA00C14882")
}

/// The known namespace that `uri` was probably meant to be.
pub fn near_miss(uri: &str) -> Option<&'static str> {
    match uri {
        _ if KNOWN.contains(&uri) || uri.len() > 80 => None,
        // .NET's DataSet annotations, two letters away from XDR's.
        "urn:schemas-microsoft-com:xml-msdata" => None,
        // The misspelling in many of Microsoft's own samples.
        "urn:schemas-microsoft-com:xml:datatypes" => Some(DATATYPES),
        "http://www.w3.org/1999/XMLSchema" | "http://www.w3.org/2000/10/XMLSchema" => Some(XSD),
        _ => {
            let folded = uri.trim().to_lowercase();
            let is_near = |known: &&str| strsim::osa_distance(&folded, &known.to_lowercase()) <= 2;
            KNOWN.into_iter().find(is_near)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_misses_name_the_real_namespace() {
        assert_eq!(near_miss("https://www.w3.org/2001/XMLSchema"), Some(XSD));
        let shouted = "urn:schemas-microsoft-com:XML-SQL ";
        assert_eq!(near_miss(shouted), Some(XML_SQL));
        assert_eq!(near_miss("urn:schemas-microsoft-com:xml-msdata"), None);
        assert_eq!(near_miss(XDR), None);
    }
}
