<Parcel Number="7001" Pieces="3" Postage="12.5000" Sent="2004-03-01"/>
<Parcel Number="7002" Pieces="240" Postage="8.2500"/>
