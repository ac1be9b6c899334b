<EM_TF>
<Site><Id>A2</Id><Location><Latitude>45</Latitude><Longitude>10</Longitude></Location>
<Orientation angle_to_geographic_north="20">sitelayout</Orientation></Site>
<ProcessingInfo><SignConvention>exp(- i\omega t)</SignConvention></ProcessingInfo>
<SiteLayout><InputChannels><Magnetic name="Hx" orientation="9"/></InputChannels></SiteLayout>
<Data count="1"><Period value="1" units="secs">
<Z units="[mV/km]/[nT]"><value name="Zxy">16 -16</value><value output="Ey" input="Hx">-16 16</value></Z>
<Z.VAR><value name="Zxy">0.1</value></Z.VAR>
<T><value name="Tx">0.1 NaN</value></T><T.VAR><value name="Tx">0.01</value></T.VAR>
</Period></Data>
</EM_TF>
