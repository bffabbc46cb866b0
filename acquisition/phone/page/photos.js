// From the camera or the album to the outbox. Drawing a picture shrinks it, sets it upright and drops its metadata.

const LONGEST_SIDE = 1600;

function askForPhoto(source, of) {
  me.photoOf = of;
  keepMe();
  document.getElementById(source).click();
}

function decoded(file) {
  return new Promise((resolve) => {
    const image = new Image();
    image.onload = image.onerror = () => {
      URL.revokeObjectURL(image.src);
      resolve(image.naturalWidth ? image : null);
    };
    image.src = URL.createObjectURL(file);
  });
}

function shrunk(image) {
  const scale = Math.min(1, LONGEST_SIDE / Math.max(image.naturalWidth, image.naturalHeight));
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(1, Math.round(image.naturalWidth * scale));
  canvas.height = Math.max(1, Math.round(image.naturalHeight * scale));
  const pen = canvas.getContext("2d");
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.imageSmoothingQuality = "high";
  pen.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL("image/jpeg", 0.85).split(",")[1];
}

async function takePhoto(event) {
  const [file, of] = [event.target.files[0], me.photoOf];
  if (!file || !of) return;
  const image = await decoded(file);
  event.target.value = "";
  closeSheet();
  if (!image) return tell("refused", word("unreadable"), "NOT_SAVED");
  queue(order("photo", { subject: of.subject, step: of.step }), `${word("photo")} · ${of.name}`, {
    image: shrunk(image),
  });
}
