//! Writes the JavaScript that loads a WebAssembly module: `bindgen MODULE.wasm FOLDER`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else { return Err("expected a module and a folder".into()) };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).out_name("bridge").web(true)?.typescript(true).remove_name_section(true);
    Ok(bindgen.generate(folder)?)
}
