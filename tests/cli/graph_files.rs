//! graph_files
