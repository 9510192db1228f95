from django.urls import path

from adjustments.pages.night import listing, night
from common.ui import addresses  # noqa: F401  registers <day:…>

app_name = "night"
urlpatterns = [
    path("", listing.nights, name="list"),
    path("<slug:venue>/", listing.venue_nights, name="venue"),
    path("<slug:venue>/<day:day>/", night.page, name="night"),
    path("<slug:venue>/<day:day>/rehearsal/", night.rehearsal, name="rehearsal"),
    path("<slug:venue>/<day:day>/hand-over/", night.hand_over, name="hand_over"),
    path("<slug:venue>/<day:day>/hand-over/<int:number>/", night.download, name="download"),
]
