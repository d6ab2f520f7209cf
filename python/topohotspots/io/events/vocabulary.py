"""Words in column names, in the main European and East Asian languages."""

from __future__ import annotations

from ..values.text import fold


def _words(text: str) -> tuple[str, ...]:
    return tuple(fold(text).split())


LONGITUDE = _words(
    "longitude lon lng long longitud longitudine längengrad laengengrad länge laenge lengtegraad "
    "lengte længdegrad lengdegrad pituusaste długość délka hosszúság долгота довгота μήκος "
    "boylam bujur 経度 經度 经度 경도"
)
LATITUDE = _words(
    "latitude lat latitud latitudine breitengrad breite breedtegraad breedte breddegrad "
    "leveysaste szerokość šířka szélesség широта πλάτος enlem lintang 緯度 纬度 위도"
)
EAST = _words("x easting eastings east rechtswert ostwert ost este est xcoord xcoordinate utmx")
NORTH = _words("y northing northings north hochwert nordwert nord norte ycoord ycoordinate utmy")
METRIC = _words("easting eastings rechtswert ostwert utm utmx")
# These say nothing of which of several places or dates a column holds.
NEUTRAL = _words(
    "decimal dec deg degree degrees dd wgs 84 4326 gps geo geographic geografische geographische "
    "geograficzna zeměpisná γεωγραφικό coord coords coordinate coordinates coordenada coordonnée "
    "koordinate point location position m km ft mi of de del la du der des da do di the utc local "
    "and y et und e n"
)
PLACE = _words(
    "wkt geometry geom shape location locations point position coordinates coords geopoint "
    "geolocation georeference koordinaten coordonnées coordenadas ubicación posizione latlon "
    "latlng lonlat"
)

DATE = _words(
    "date datum fecha data dato päivämäärä pvm dátum дата ημερομηνία dt tarih tarihi tanggal "
    "年月日 日付 日期 일자 날짜"
)
MOMENT = _words(
    "datetime timestamp zeitpunkt zeitstempel horodatage tijdstip fechahora when 日時 일시"
)
TIME = _words(
    "time zeit uhrzeit tijd tid aika czas čas время 時刻 時間 时间 시간 tiempo temps tempo tm t"
)
HOUR = _words("hour hours hr hh heure hora ora stunde uur godzina timme час ώρα")
PARTS = {
    "year": _words(
        "year yr yyyy iyear jahr ujahr année an año anio anno ano jaar år rok vuosi год"
    ),
    "month": _words("month mo imonth monat umonat mois mes mese maand månad miesiąc месяц"),
    "day": _words("day dy dd iday tag jour día giorno dag dzień день"),
}
MINUTE = _words("minute minutes min minuto minuut minuta")
SECOND = _words("second seconds sec sekunde seconde segundo secondo")
# Beginnings of words.
OF_THE_EVENT = _words(
    "発生 發生 发生 발생 "
    "occ onset event incident hecho ocurr tat ereignis unfall erkrank fait évén acq obs crash "
    "accident offen symptom síntoma sintom origin discover ignit commit "
    "ocorr pleeg zdarz"
)
BEGINNING = _words("start begin from fr inicio início inizio début anfang")
ENDING = _words("end to fin fim until stop bis")
DURATION = _words("dura dauer duré elapsed response delay length spent wait travel")
IDENTIFIER = _words("id key code no nr num number nummer numero phone tel zip ref")
# These say how a part of a date is written.
AS_WRITTEN = _words("no nr num nbr number name")
OF_THE_REPORT = _words(
    "report rpt rptd notif meld melde denuncia declar signal regist creat receiv receb entr "
    "diagnos confirm end to fin until bis erfass segnal zgłosz"
)
OF_THE_RECORD = _words(
    "updat modif edit chang clos clear resol export load publi insert actualiz atualiz aggiorn "
    "aktualis geänder änder maj mise birth nacim naiss geburt nascita dob gewijzig stand"
)

# In order of preference.
CATEGORY = _words(
    "category kategorie catégorie categoría categorie kategoria kategori категория cat type typ "
    "tipo тип class klasse classe clase cause causa ursache offense offence crime delito delikt "
    "straftat infraction reato disease krankheit maladie enfermedad species especie espèce art "
    "kind soort modalidad rodzaj 種別 種類 類型 类型 类别 유형 종류"
)
WEIGHT = _words("weight weights gewichtung pondération ponderación")
MASS = _words("mass masses masse massa masa")
COUNT = _words("count cases anzahl fälle casos nombre aantal casi")
