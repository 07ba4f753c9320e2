/** Tells the command what was left out of a picture, through whichever flag or script that picture was read. */
let listener: ((note: string) => void) | undefined;

export function onPictureNote(listen: (note: string) => void): void {
  listener = listen;
}

export function notePicture(note: string): void {
  listener?.(note);
}
