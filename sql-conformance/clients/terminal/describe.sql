\d
\d+
\dt
\dt+ stock.*
\dv
\dv+
\di
\dn
\dn+
\du
\du+ reader
\d customers
\d+ customers
\d products
\d+ orders
\d order_items
\d+ customer_totals
\d customers_pkey
\d stock.*
\sv customer_totals
\df
\df date_bin
\df split_part
\df bool_and
\dT
\dp
\dd
\ddp
\dD
\dE
\dm
\ds
\dP
\dRp
\dRs
\dX
\dy
\des
\det
\dew
\deu
\dl
\do
\dc
\dL plperl
\dx postgis
\db
\drds
\dconfig datestyle
\encoding
