// Draws the API reference. It is a file because the content security policy allows no inline script.
(() => {
  const place = document.getElementById("reference");
  // Its own parts put a link inside each operation's button, and leave the request's box unnamed.
  const forScreenReaders = ({ React }) => ({
    components: {
      DeepLink: ({ text }) => React.createElement("span", null, text),
      TextArea: (props) => React.createElement("textarea", { ...props, "aria-label": "Request body" }),
    },
  });
  SwaggerUIBundle({
    domNode: place,
    url: place.dataset.schema,
    syntaxHighlight: false,
    defaultModelsExpandDepth: -1,
    // Otherwise it shows a badge fetched from its makers' server.
    validatorUrl: null,
    plugins: [forScreenReaders],
    requestInterceptor(request) {
      if (!["GET", undefined].includes(request.method)) {
        request.headers["X-CSRFToken"] = place.dataset.csrf;
      }
      return request;
    },
  });
})();
