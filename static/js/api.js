// Draws the API reference. It is a file because the content security policy allows no inline script.
(() => {
  const place = document.getElementById("reference");
  SwaggerUIBundle({
    domNode: place,
    url: place.dataset.schema,
    deepLinking: true,
    defaultModelsExpandDepth: -1,
    // Otherwise it shows a badge fetched from its makers' server.
    validatorUrl: null,
    requestInterceptor(request) {
      if (!["GET", undefined].includes(request.method)) {
        request.headers["X-CSRFToken"] = place.dataset.csrf;
      }
      return request;
    },
  });
})();
