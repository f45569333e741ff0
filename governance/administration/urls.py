from governance.administration import terms_pages

urlpatterns = [terms_pages.pages.urls()]
