// The bundler puts the file's text in place of the import.
declare module "*.proto" {
  const text: string;
  export default text;
}
