document.addEventListener("allauth.error", (event) => {
  event.preventDefault();
  document.getElementById("passkey-failed").hidden = false;
});
// Enter in a field would send the form without a passkey.
document.getElementById("id_credential").form.addEventListener("submit", (event) => {
  event.preventDefault();
  document.getElementById("use").click();
});
