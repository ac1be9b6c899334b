<?xml version="1.0"?>
<EM_TF><Site><Id>A &amp; B</Id><Location><Latitude>1.5</Latitude><Longitude>2.25</Longitude>
<Elevation units="meters">12</Elevation></Location></Site>
<Data count="2"><Period value="4" units="secs"/><Period value="10" units="Hz"/></Data></EM_TF>
