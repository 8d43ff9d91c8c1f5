#!/usr/bin/env bash
set -euo pipefail
printf 'recfm=vba,lrecl=137,blksize=1374,keylen=0,dsorg=pou,space=cyl:5:1:20,contig,rlse' >"$1/dcb"
printf 'space=abstr:3:100,sul,expires=2030-01-31,retpd=5,like=A.B,volume=A:B' >"$1/absolute"
printf 'space=800:30,round,mxig,alx,split=5:A,suballoc=B,expires=99.365' >"$1/shared"
printf 'dsorg=is,index=1,overflow=2,cylofl=1,gdg=5,empty,delete,abstr=19' >"$1/indexed"
